CREATE TABLE IF NOT EXISTS stock (
  item TEXT PRIMARY KEY,
  available INTEGER NOT NULL CHECK (available >= 0)
);
CREATE TABLE IF NOT EXISTS orders (
  id INTEGER PRIMARY KEY,
  customer TEXT NOT NULL
);
CREATE TABLE IF NOT EXISTS lines (
  order_id INTEGER NOT NULL REFERENCES orders,
  item TEXT NOT NULL REFERENCES stock,
  quantity INTEGER NOT NULL
);
INSERT OR IGNORE INTO stock VALUES ('thread', 100), ('needle', 20), ('thimble', 3);
