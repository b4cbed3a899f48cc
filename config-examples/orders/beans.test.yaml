# The profile "test": a database in memory, any free port, and no log.
properties:
  log.level: silent
  database.file: ':memory:'
  http.port: 0
