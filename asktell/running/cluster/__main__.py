from asktell.running.cluster._node import main

main()
