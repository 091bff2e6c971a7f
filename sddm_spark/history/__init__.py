"""What a model keeps between runs, how an update moves it on, and the tables of shares and events that follow."""
