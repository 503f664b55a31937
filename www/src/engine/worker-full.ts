import * as bindings from "../../pkg/full/elastic_time";
import { serve } from "./worker";

serve(async () => bindings);
