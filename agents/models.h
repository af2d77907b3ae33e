#pragma once

#include "pdesmas.h"

namespace pdesmas::agents {

void AddBoids(Catalogue& catalogue);
void AddPredatorPrey(Catalogue& catalogue);
void AddPhold(Catalogue& catalogue);
void AddCoupled(Catalogue& catalogue);
void AddPcs(Catalogue& catalogue);
void AddExplorers(Catalogue& catalogue);

inline Catalogue ShippedModels() {
  Catalogue catalogue;
  AddBoids(catalogue);
  AddPredatorPrey(catalogue);
  AddPhold(catalogue);
  AddCoupled(catalogue);
  AddPcs(catalogue);
  AddExplorers(catalogue);
  return catalogue;
}

}  // namespace pdesmas::agents
