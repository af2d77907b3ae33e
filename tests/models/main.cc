#include <unistd.h>

#include <cstdlib>
#include <locale>
#include <thread>

#include "tests/models/models.h"

namespace {

// Like that of a German program, with no need for the locale to be installed.
struct ContinentalNumbers : std::numpunct<char> {
  char do_decimal_point() const override { return ','; }
  char do_thousands_sep() const override { return '.'; }
  std::string do_grouping() const override { return "\3"; }
};

// Starts threads that block no signal, as a threaded BLAS does before `main`.
void StartIdleThreads() {
  for (int i = 0; i < 3; ++i) {
    std::thread([] {
      while (true) pause();
    }).detach();
  }
}

}  // namespace

int main(int argc, char** argv) {
  if (std::getenv("EARLY_THREADS") != nullptr) StartIdleThreads();
  if (std::getenv("CONTINENTAL") != nullptr)
    std::locale::global(std::locale(std::locale(), new ContinentalNumbers));
  pdesmas::Catalogue catalogue;
  for (const auto add : {AddEdgeModels, AddOddModels, AddOutputModels, AddPlantedFaults, AddReaders,
                         AddSlips, AddSpeculationModels, AddStoredModels})
    add(catalogue);
  return pdesmas::Main(argc, argv, catalogue);
}
