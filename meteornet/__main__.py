from meteornet.cli import main

main()
