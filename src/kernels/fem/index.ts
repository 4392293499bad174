export { assemble, multiply } from "./assemble";
export { factorise, substitute } from "./factor";
export { analyse } from "./plan";
export { recover } from "./recover";
