/* A stand-in for ODDSound's libMTS: one master's table of frequencies, shared within one process. */
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static bool has_master;
static int clients;
static double table[128];
static char name[256];

void MTS_RegisterMaster(void *unused) { has_master = true; }
void MTS_DeregisterMaster(void) { has_master = false; }
bool MTS_HasMaster(void) { return has_master; }
void MTS_RegisterClient(void) { clients++; }
void MTS_DeregisterClient(void) { clients--; }
int MTS_GetNumClients(void) { return clients; }
void MTS_SetNoteTunings(const double *frequencies) { memcpy(table, frequencies, sizeof table); }
const double *MTS_GetTuningTable(void) { return table; }
void MTS_SetScaleName(const char *text) { snprintf(name, sizeof name, "%s", text); }
const char *MTS_GetScaleName(void) { return name; }
