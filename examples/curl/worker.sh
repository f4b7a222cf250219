#!/bin/sh
# A worker that needs only curl and jq. Start as many as you like, on any machine:
#
#   asktell create examples/curl/bracket.toml
#   asktell serve bracket.db &
#   sh examples/curl/worker.sh http://127.0.0.1:8642
#
# It sends ASKTELL_TOKEN if that is set.
set -eu
url=${1:?Give the address that asktell serve printed}

# Put your simulator here: params come in as JSON, and named results go out as JSON.
simulate() {
    jq -c '{mass: (0.0039 * .width * .height),
            deflection: (4760 / .width / .height / .height / .height * 1000),
            stress: (3e6 / .width / .height / .height)}'
}

# Repeating an ask or a tell is harmless, so this rides out a lost reply and a restart of the server.
post() {
    for pause in 1 2 4 8 16 32 60 60; do
        # The token goes through a pipe, because other users can see a command line.
        answer=$(printf 'Authorization: Bearer %s' "${ASKTELL_TOKEN:-}" |
            curl --silent --show-error --connect-timeout 5 --max-time 120 --write-out '%{http_code}' --header @- \
                --header 'Content-Type: application/json' --data-raw "$2" "$url/api/$1") || answer=000
        case $answer in
            *200) printf '%s' "${answer%200}"; return 0 ;;
            *4??) printf '%s' "${answer%4??}" | jq -r .message >&2; return 1 ;;
        esac
        sleep "$pause"
    done
    echo "$url does not answer." >&2
    return 1
}

failures=0
while true; do
    key=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
    reply=$(post ask "{\"key\": \"$key\"}")
    case $(printf '%s' "$reply" | jq -r 'if .done then "done" else .trials | length end') in
        done) break ;;
        0) sleep 2; continue ;;  # others hold the last designs, and one of them may come back
    esac
    id=$(printf '%s' "$reply" | jq '.trials[0].id')
    if values=$(printf '%s' "$reply" | jq '.trials[0].params' | simulate); then
        post tell "{\"id\": $id, \"values\": $values}"
        failures=0
    else
        post fail "{\"id\": $id, \"reason\": \"The simulator ended with code $?.\"}"
        failures=$((failures + 1))
    fi
    if [ "$failures" -ge 9 ]; then  # or else a broken simulator would use up the budget
        echo "The simulator failed $failures times in a row. Mend it, then run: asktell reclaim DB --failed" >&2
        exit 1
    fi
done
