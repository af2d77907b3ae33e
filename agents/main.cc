#include "agents/models.h"

int main(int argc, char** argv) {
  return pdesmas::Main(argc, argv, pdesmas::agents::ShippedModels());
}
