// Heat spreads over a plate by the explicit five-point scheme. It starts as one sine wave, whose
// exact decay is known, so the model reports its own error.
#include <cmath>
#include <numbers>

#include "pdesmas.h"

using namespace pdesmas;

struct Spot {
  double temperature = 0;
  double at_start = 0;
  PDESMAS_FIELDS(temperature, at_start)
};

struct Strip {  // an agent that looks after one row
  int y = 0;
  int steps = 0;
  PDESMAS_FIELDS(y, steps)
};

struct Heat : Model {
  const int size = static_cast<int>(parameters.Whole("size", 40, Between(3, 1e4), "sites a side"));
  const double diffusivity = parameters.Real("diffusivity", 0.5, Above(0), "with sites 1 apart");
  const double step = parameters.Real("step", 0.25, Above(0), "time between updates");
  const double wavenumber = 2 * std::numbers::pi / size;

  // Deferred writes show when the instant is over, so every site sees its neighbours' old values.
  const Field<Spot> plate = AddField<Spot>(
      "plate", Torus(Vector2i(size, size)),
      [this](const Vector2i& site, Random& /*random*/) {
        const double wave = std::sin(wavenumber * site.x()) * std::sin(wavenumber * site.y());
        return Spot{wave, wave};
      },
      Writes::kDeferred);
  const Kind<Strip> strip = AddKind<&Heat::Diffuse>("strip");

  explicit Heat(Parameters given) : Model(std::move(given)) {
    if (diffusivity * step > 0.25) {
      throw InputError("the scheme is unstable where diffusivity * step > 0.25; use a step of " +
                       std::to_string(0.25 / diffusivity) + " or less");
    }
    const auto root = [](double mean_square) { return std::sqrt(mean_square); };
    const auto square = [](const Spot& spot) { return spot.temperature * spot.temperature; };
    const auto squared_error = [this](const Spot& spot, Time now) {
      const double decay = std::exp(-2 * diffusivity * wavenumber * wavenumber * now.value);
      return std::pow(spot.temperature - decay * spot.at_start, 2);
    };
    Observe("rms", root, Mean(plate, square));
    Observe("rms_error", root, Mean(plate, squared_error));
  }

  void Populate(Start& world) const override {
    for (int y = 0; y < size; ++y) world.Spawn(strip, {y}, After(step));
  }

  void Diffuse(Strip& me, Context& world) const {
    for (int x = 0; x < size; ++x) {
      Spot spot = world.Read(plate, {x, me.y});
      double inflow = 0;
      for (const auto& near : world.Within(plate, {x, me.y}, 1)) {
        inflow += near.value.temperature - spot.temperature;
      }
      spot.temperature += diffusivity * step * inflow;
      world.Write(plate, {x, me.y}, spot);
    }
    ++me.steps;
    world.Wake(At(Time((me.steps + 1) * step)));
  }
};

int main(int argc, char** argv) {
  return Main(argc, argv, Catalogue().AddModel<Heat>("heat", "Diffusion on a plate"));
}
