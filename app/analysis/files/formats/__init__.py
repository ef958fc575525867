"""Each format has a module whose `read` gives a `Table`. `app.tables.kinds` lists them."""
