/**
 * Which of the machines that own a request's MAC address could have sent it.
 * A MAC is not a machine: one Ethernet adapter visits many Macs, so a different model is a different machine.
 */
export function possibleSenders<Machine extends { model: string | null }>(
  owners: readonly Machine[],
  model: string | null | undefined,
): readonly Machine[] {
  if (!model) return owners;
  const sameModel = owners.filter((machine) => machine.model?.toLowerCase() === model.toLowerCase());
  return sameModel.length > 0 ? sameModel : owners.filter((machine) => machine.model === null);
}
