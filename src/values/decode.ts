import { isUtf8 } from 'node:buffer';

/** A file's text. With a failure, as much as could be read, so that the problem can show its line. */
export interface Decoded {
  readonly text: string;
  readonly failure?: { readonly message: string; readonly offset: number };
}

const SAVE_AS_UTF8 = 'Save the file as UTF-8.';

/** Node 20's `TextDecoder` reads Windows-1252 as Latin-1, which turns these 32 into control characters. */
const WINDOWS_1252 = '€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ';

/** Turns bytes into text: UTF-8, UTF-16 with a byte-order mark, or, for XML, what its declaration names. */
export function decodeText(bytes: Uint8Array, isXml: boolean): Decoded {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const mark = buffer.subarray(0, 4).toString('hex');
  const refuse = (message: string): Decoded => ({ text: '', failure: { message, offset: 0 } });
  if (mark === 'fffe0000' || mark === '0000feff') return refuse(`This file is UTF-32. ${SAVE_AS_UTF8}`);
  if (mark.startsWith('fffe')) return decodeAs(buffer, 'utf-16le');
  if (mark.startsWith('feff')) return decodeAs(buffer, 'utf-16be');
  if (buffer.subarray(0, 64).includes(0)) {
    if (isXml && (mark === '3c003f00' || mark === '003c003f'))
      return decodeAs(buffer, mark.startsWith('3c') ? 'utf-16le' : 'utf-16be');
    return refuse(`This file has zero bytes in it: it is UTF-16 with no byte-order mark, or not text. ${SAVE_AS_UTF8}`);
  }

  // A UTF-8 byte-order mark keeps this from matching, and so wins over the declaration.
  const declaration = /^\s*<\?xml[^>]*?\sencoding\s*=\s*["']([^"']*)["']/.exec(buffer.toString('latin1', 0, 300));
  const declared = isXml ? declaration?.[1] : undefined;
  // Editors leave `encoding="UTF-16"` in a file that they save as UTF-8. ASCII is a part of UTF-8.
  if (declared === undefined || /^(utf-?(8|16)|(us-)?ascii)/i.test(declared)) return decodeAs(buffer, 'utf-8');
  let encoding: string;
  try {
    encoding = new TextDecoder(declared).encoding;
  } catch {
    return refuse(`The declared encoding "${declared}" is not known. ${SAVE_AS_UTF8}`);
  }
  if (encoding !== 'windows-1252') return decodeAs(buffer, encoding);

  const text = buffer
    .toString('latin1')
    .replace(/[\u0080-\u009f]/g, (char) => WINDOWS_1252[char.charCodeAt(0) - 0x80]!);
  const offset = isUtf8(buffer) ? buffer.findIndex((byte) => byte > 0x7f) : -1;
  if (offset === -1) return { text };
  const message = `This file declares ${declared}, and its bytes are UTF-8, so its accents would be garbled. Declare encoding="UTF-8".`;
  return { text, failure: { message, offset } };
}

function decodeAs(buffer: Buffer, encoding: string): Decoded {
  try {
    return { text: new TextDecoder(encoding, { fatal: true }).decode(buffer) };
  } catch {
    const text = new TextDecoder(encoding).decode(buffer);
    const guess = encoding === 'utf-8' ? ' It may have been saved as Latin-1 or Windows-1252.' : '';
    const message = `This is not valid ${encoding.toUpperCase()}.${guess} ${SAVE_AS_UTF8}`;
    return { text, failure: { message, offset: Math.max(0, text.indexOf('\ufffd')) } };
  }
}
