"""The main window, its menus and the commands on the filing as a whole."""
