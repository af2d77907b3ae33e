#pragma once

#include "../pdesmas.h"

namespace pdesmas::agents {

void AddBoids(Catalogue& catalogue);
void AddPredatorPrey(Catalogue& catalogue);
void AddPhold(Catalogue& catalogue);
void AddCoupled(Catalogue& catalogue);
void AddPcs(Catalogue& catalogue);
void AddQnet(Catalogue& catalogue);
void AddManet(Catalogue& catalogue);
void AddExplorers(Catalogue& catalogue);

inline Catalogue ShippedModels() {
  Catalogue catalogue;
  AddBoids(catalogue);
  AddPredatorPrey(catalogue);
  AddPhold(catalogue);
  AddCoupled(catalogue);
  AddPcs(catalogue);
  AddExplorers(catalogue);
  AddQnet(catalogue);
  AddManet(catalogue);
  return catalogue;
}

}  // namespace pdesmas::agents
