import { useScreen } from "castbroker/react";
import { useEffect, useState } from "react";

export function Board() {
  const [buzzes, setBuzzes] = useState(0);
  const { players, paused, setLayout, setState } = useScreen({
    input: ({ inputData }) => inputData?.pressed && setBuzzes((count) => count + 1),
  });
  useEffect(() => setLayout({ controls: [{ type: "button", id: "buzz" }] }), [setLayout]);
  useEffect(() => setState({ buzzes }), [setState, buzzes]);
  return (
    <>
      <h1>Buzzes: {buzzes}</h1>
      <p>{paused ? "Paused" : players.map(({ name }) => name).join(", ")}</p>
    </>
  );
}
