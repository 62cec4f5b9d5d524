/** Hands the user a file named after a title. */
export function download(title: string, extension: 'csv' | 'svg', text: string): void {
  const type = extension === 'csv' ? 'text/csv' : 'image/svg+xml';
  const words = title.toLowerCase().match(/[\p{L}\d]+/gu) ?? ['plumbline'];
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([text], { type }));
  link.download = `${words.join('-').slice(0, 80)}.${extension}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
