from dptk.cli.main import main

main()
