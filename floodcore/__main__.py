from floodcore.cli import main

main()
