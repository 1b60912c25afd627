/** Stands where a sender would, and only keeps each code until it is typed back. */
export class Inbox {
  private readonly codes = new Map<string, string>();

  put(phone: string, code: string): void {
    this.codes.set(phone, code);
  }

  take(phone: string): string {
    const code = this.codes.get(phone);
    if (code === undefined) throw new Error(`No code was sent to ${phone}`);
    this.codes.delete(phone);
    return code;
  }
}
