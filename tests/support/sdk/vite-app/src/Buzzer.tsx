import { Controls, usePlayer } from "castbroker/react";

export function Buzzer() {
  const { name, color, state } = usePlayer();
  return (
    <>
      <h1 style={{ color }}>
        {name} hears {state?.buzzes}
      </h1>
      <Controls style={{ height: "70vh" }} />
    </>
  );
}
