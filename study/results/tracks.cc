#include "study/results/tracks.h"

#include <spdlog/fmt/fmt.h>

#include "core/text.h"

namespace pdesmas::detail {
namespace {

// More digits would only make the page larger.
Json Shortened(double number) {
  const std::optional<double> shortened = ParseFinite(fmt::format("{:.7g}", number));
  return shortened ? Json(*shortened) : Json();
}

}  // namespace

Json TrackJson(const Track& track) {
  Json steps = Json::array();
  for (const Track::Step& step : track.steps()) {
    Json numbers = Json::array(
        {Shortened(step.start.count()), Shortened(step.time.value), Shortened(step.held.count())});
    if (step.undone_to < Time::Never()) {
      numbers.push_back(Shortened(step.undone_from.value));
      numbers.push_back(Shortened(step.undone_to.value));
    }
    steps.push_back(std::move(numbers));
  }
  return steps;
}

}  // namespace pdesmas::detail
