import react from "@vitejs/plugin-react";

export default {
  plugins: [react()],
  build: { target: "chrome63", rollupOptions: { input: ["index.html", "controller.html"] } },
};
