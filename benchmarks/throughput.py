"""Trials per second, each one ask and one tell, for 1, 4 and 16 client processes on one study.

python -m benchmarks.throughput [--seconds 5] [--clients 1 4 16]

The evaluation costs nothing. Clients and servers share this machine, and talk over loopback. The estimate is the
number of workers, each making one trial a minute, that would take up half of a route's lowest rate.
"""

import argparse
import http.client
import json
import os
import time
from contextlib import nullcontext
from urllib.parse import urlsplit

import numpy as np
import psutil

import asktell as at
from benchmarks._crowd import FORK, PROBLEM, model, places, start, warm_up
from tests.support.serving import served

ALGORITHM = "ctaea"
ROUTES = {"SQLite": "sqlite", "PostgreSQL": "postgresql", "HTTP on SQLite": "sqlite"}
HEADROOM = 0.5


def direct(storage):
    study = at.Study.load(storage)

    def one_trial():
        trial = study.ask()
        study.tell(trial, *model(trial.params))

    return one_trial


def over_http(address):
    connection = http.client.HTTPConnection(urlsplit(address).netloc)

    def post(route, body):
        connection.request("POST", f"/api/{route}", json.dumps(body).encode(), {"Content-Type": "application/json"})
        reply = connection.getresponse()
        content = json.load(reply)
        assert reply.status == 200, content
        return content

    def one_trial():
        (trial,) = post("ask", {"n": 1})["trials"]
        (f0, f1), (g0,) = model(trial["params"])
        post("tell", {"id": trial["id"], "values": {"f0": f0, "f1": f1, "g0": g0}})

    return one_trial


def client(connect, place, seconds, gate, reports):
    one_trial, durations = connect(place), []
    one_trial()
    gate.wait()
    end, used = time.monotonic() + seconds, time.process_time()
    while (began := time.monotonic()) < end:
        one_trial()
        durations.append(time.monotonic() - began)
    reports.put((durations, time.monotonic(), time.process_time() - used))


def measure(route, storage, clients, seconds):
    """Trials per second, the seconds of the slowest in a hundred, clients' CPU seconds a trial, and busy cores."""
    with at.Study(PROBLEM, storage, budget=10**6, algorithm=ALGORITHM, seed=1) as study:
        for trial in study.ask(study.options["population"]):  # past the random start
            study.tell(trial, *model(trial.params))
    gate, reports, is_http = FORK.Barrier(clients + 1, timeout=300), FORK.Queue(), route.startswith("HTTP")
    with served(storage) if is_http else nullcontext(storage) as place:
        connect = over_http if is_http else direct
        processes = [start(client, connect, place, seconds, gate, reports) for _ in range(clients)]
        gate.wait()
        began, _ = time.monotonic(), psutil.cpu_percent()
        durations, ends, used = zip(*(reports.get(timeout=300) for _ in processes), strict=True)
        cores = psutil.cpu_percent() / 100 * os.cpu_count()
        for process in processes:
            process.join()
    durations = np.concatenate(durations)
    return len(durations) / (max(ends) - began), np.quantile(durations, 0.99), sum(used) / len(durations), cores


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--clients", type=int, nargs="+", default=[1, 4, 16])
    arguments = parser.parse_args()
    warm_up(ALGORITHM)
    print("| Route | Clients | Trials a second | 99th percentile | Clients' CPU a trial | Cores busy |")
    print("|---|--:|--:|--:|--:|--:|")
    rates = {route: [] for route in ROUTES}
    for route, kind in ROUTES.items():
        with places(kind) as new:
            for clients in arguments.clients:
                rate, slow, cpu, cores = measure(route, new(), clients, arguments.seconds)
                rates[route].append(rate)
                print(
                    f"| {route} | {clients} | {rate:,.0f} | {slow * 1e3:,.0f} ms | {cpu * 1e3:.2f} ms | {cores:.1f} |"
                )
    print("\n| Route | Lowest rate | One-minute workers that it can feed (estimate) |\n|---|--:|--:|")
    for route, measured in rates.items():
        workers = float(f"{min(measured) * 60 * HEADROOM:.2g}")
        print(f"| {route} | {min(measured):,.0f} | {workers:,.0f} |")


if __name__ == "__main__":
    main()
