import { serve } from "./worker";

serve((url = "") =>
  import(/* @vite-ignore */ url).catch((error) => {
    throw new Error(`${url} could not be loaded; was it built with --target web? ${error.message}`);
  }),
);
