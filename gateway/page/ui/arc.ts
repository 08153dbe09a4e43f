/** A point on a circle about the origin, at degrees clockwise from the top. */
export function polar(radius: number, degrees: number): { x: number; y: number } {
  const radians = (degrees * Math.PI) / 180;
  return { x: radius * Math.sin(radians), y: -radius * Math.cos(radians) };
}

/** The SVG path of a clockwise arc about the origin. */
export function arc(radius: number, fromDegrees: number, toDegrees: number): string {
  const [from, to] = [polar(radius, fromDegrees), polar(radius, toDegrees)];
  return `M${from.x} ${from.y}A${radius} ${radius} 0 ${Number(toDegrees - fromDegrees > 180)} 1 ${to.x} ${to.y}`;
}
