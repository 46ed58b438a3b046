"""The application and its window: bars, menus, and the actions behind them."""
