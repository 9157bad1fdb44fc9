/**
 * Matches `*` and `?`, ignoring case. The text comes from a packet, so this avoids regular expressions:
 * it only ever backs up to the latest star, which keeps the work within pattern length times text length.
 */
export function globMatches(glob: string, subject: string): boolean {
  const pattern = glob.toLowerCase();
  const text = subject.toLowerCase();
  let inPattern = 0;
  let inText = 0;
  let star = -1;
  let starText = 0;
  while (inText < text.length) {
    const wanted = pattern[inPattern];
    if (wanted === '*') {
      star = inPattern++;
      starText = inText;
    } else if (wanted === '?' || wanted === text[inText]) {
      inPattern++;
      inText++;
    } else if (star >= 0) {
      inPattern = star + 1;
      inText = ++starText;
    } else {
      return false;
    }
  }
  while (pattern[inPattern] === '*') inPattern++;
  return inPattern === pattern.length;
}
