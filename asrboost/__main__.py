from asrboost.cli.main import main

main()
