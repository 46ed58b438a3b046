"""What the menus, the toolbar and the keys do. Each module lists its actions as data."""
