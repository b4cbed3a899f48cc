// Reads the runnable examples out of a Markdown page.

/** A page's files (`file=name` after the language) and commands (`$ ` in a console block), in order. */
export function stepsOf(markdown) {
  return [...markdown.matchAll(/^```(\w+)(?: file=(\S+))?\n([^]*?)^```$/gm)].flatMap(([, language, file, body]) => {
    if (file) return [{ file, content: body }];
    if (language !== 'console') return [];
    return body
      .split(/^\$ /m)
      .slice(1)
      .map((text) => {
        const [command, ...output] = text.trimEnd().split('\n');
        return { command, output };
      });
  });
}

/** Whether output is as a page shows it. A line `...` there stands for any lines. Blank lines do not count. */
export function matchesOutput(actual, expected) {
  const counting = (lines) => lines.map((line) => line.trimEnd()).filter(Boolean);
  const pattern = counting(expected).map((line) =>
    line.trim() === '...' ? '(?:.*\\n)*' : `${line.replace(/[^\w\s]/g, '\\$&')}\\n`,
  );
  return new RegExp(`^${pattern.join('')}$`).test(
    counting(actual.split('\n'))
      .map((line) => `${line}\n`)
      .join(''),
  );
}
