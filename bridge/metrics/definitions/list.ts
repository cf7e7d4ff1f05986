import { chamfer } from "./chamfer.ts";
import { dino } from "./dino.ts";
import { fscore } from "./fscore.ts";
import { iou } from "./iou.ts";
import { look } from "./look.ts";
import { nclip } from "./nclip.ts";
import { pl } from "./pl.ts";
import { psnr } from "./psnr.ts";
import { ssim } from "./ssim.ts";
import { unitChamfer } from "./unit-chamfer.ts";

/** Every metric, in the order of its column. A new one goes last, so that CSV columns keep their places. */
export const METRIC_LIST = [pl, nclip, chamfer, psnr, ssim, iou, fscore, unitChamfer, dino, look] as const;
