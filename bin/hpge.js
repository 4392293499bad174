#!/usr/bin/env node
import "../dist/bundle/node/cli.js";
