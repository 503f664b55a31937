import * as bindings from "../../pkg/compact/elastic_time";
import { serve } from "./worker";

serve(async () => bindings);
