/** How the audit log names whoever runs a command on the server itself. */
export function localActor(command: string): string {
  const login = process.env.SUDO_USER ?? process.env.USER;
  return login ? `bootline ${command} (${login})` : `bootline ${command}`;
}
