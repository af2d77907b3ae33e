// The parts of test_models, which stands for a user's program.
#pragma once

#include "pdesmas.h"

void AddEdgeModels(pdesmas::Catalogue& catalogue);
void AddOddModels(pdesmas::Catalogue& catalogue);
void AddOutputModels(pdesmas::Catalogue& catalogue);
void AddPlantedFaults(pdesmas::Catalogue& catalogue);
void AddReaders(pdesmas::Catalogue& catalogue);
void AddSlips(pdesmas::Catalogue& catalogue);
void AddSpeculationModels(pdesmas::Catalogue& catalogue);
void AddStoredModels(pdesmas::Catalogue& catalogue);
