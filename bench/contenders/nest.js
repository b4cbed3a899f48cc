// A NestJS application context, with no HTTP server and no logger. It resolves scoped providers only asynchronously.
import 'reflect-metadata';
import { Injectable, Module, Scope } from '@nestjs/common';
import { ContextIdFactory, NestFactory } from '@nestjs/core';

const SCOPES = { singleton: Scope.DEFAULT, transient: Scope.TRANSIENT, request: Scope.REQUEST };

export async function wire(beans, lifetime) {
  for (const { type, uses } of beans) {
    Reflect.defineMetadata(
      'design:paramtypes',
      uses.map((used) => used.type),
      type,
    );
    Injectable({ scope: SCOPES[lifetime] })(type);
  }
  class Application {}
  Module({ providers: beans.map(({ type }) => type) })(Application);
  const context = await NestFactory.createApplicationContext(Application, { logger: false, abortOnError: false });
  return {
    keyOf: ({ type }) => type,
    isAsync: lifetime === 'transient',
    get: lifetime === 'transient' ? (type) => context.resolve(type) : (type) => context.get(type),
    request: (type, handle) => context.resolve(type, ContextIdFactory.create()).then(handle),
  };
}
