// A figure as a file that stands alone.
import { escapeXml } from "../ui/format";
import type { Palette } from "../ui/theme";

export function svgText(content: string, x: number, y: number, attributes = ""): string {
  return `<text x="${x}" y="${y}" ${attributes}>${escapeXml(content)}</text>`;
}

export function svgFile(
  title: string,
  width: number,
  height: number,
  palette: Palette,
  parts: string[],
): string {
  const size = `width="${width}" height="${height}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="11" fill="${palette.get("var(--text)")}">`,
    `<rect ${size} fill="${palette.get("var(--surface)")}"/>`,
    svgText(title, 8, 20, 'font-size="14" font-weight="bold"'),
    ...parts,
    "</svg>",
  ].join("\n");
}

/** The picture at twice its size. The SVG must state its width and height. */
export async function svgToPng(svg: string): Promise<Blob> {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  await image.decode();
  const canvas = new OffscreenCanvas(image.width * 2, image.height * 2);
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}
