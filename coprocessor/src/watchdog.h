// Restarts a hung Feather, which drops off the USB bus and so lets go of every key.
#pragma once

void watchdog_start();
void watchdog_feed();
