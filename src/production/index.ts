export { type DepositOptions, readDeposits } from "./deposits/read-deposits.js";
