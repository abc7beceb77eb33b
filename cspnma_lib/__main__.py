from cspnma_lib.cli import main

main()
