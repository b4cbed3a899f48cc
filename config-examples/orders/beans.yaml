# None of the three libraries knows of the container. This file makes beans of them.
properties:
  log.level: info
  database.file: orders.db
  http.port: 3000

interceptors: [Transactions]

beans:
  - produce: Logger
    factory: pino#default
    annotations: [Singleton]
    parameters: [{ name: orders }]
    fields:
      # Live, so that a hot-fix sets it on the logger that is in use.
      level: { $value: '${log.level}', $type: string, $annotations: [Live] }

  - add: better-sqlite3#default
    id: database
    annotations: [Singleton, Eager]
    parameters: ['${database.file}']
    calls:
      - pragma: [journal_mode = WAL]
      - pragma: [foreign_keys = ON]
      - exec: ["#{file('schema.sql')}"]
    methods: { close: [PreDestroy] }

  - produce: Server
    factory: fastify#default
    annotations: [Singleton]
    parameters: [{ loggerInstance: { $inject: Logger }, bodyLimit: 65536 }]

  - modify: Api
    fields: { host: '${http.host:-127.0.0.1}', port: '${http.port}' }
