import { annotate, Inject, RequestScoped } from 'topstitch';
import { HeaderParam } from 'topstitch/http';

/** Who is asking. The header is taken on trust, as from a gateway that has authenticated the request. */
export class Customer {
  name;
}
annotate(Customer, {
  annotations: [RequestScoped()],
  fields: { name: [Inject(String), HeaderParam({ value: 'X-Customer', required: true })] },
});
