"""What every rule works with: the market, its books, an order's moves, executions, leg books and Legging Orders."""
