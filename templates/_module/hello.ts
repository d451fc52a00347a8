export interface HelloRequest {
  name?: string;
}

export interface HelloResponse {
  message: string;
}

/** Greets someone by name. */
//ftl:verb export
export async function hello({ name }: HelloRequest): Promise<HelloResponse> {
  return { message: `Hello, ${name ?? "world"}!` };
}
