export interface Service {
  /** Opens and closes sockets to suit the networks' modes. Called at the start and after every change. */
  adjust(): Promise<void>;
  close(graceMs: number): Promise<void>;
}

export function together(services: Service[]): Service {
  return {
    adjust: async () => void (await Promise.all(services.map((service) => service.adjust()))),
    close: async (graceMs) => void (await Promise.all(services.map((service) => service.close(graceMs)))),
  };
}
