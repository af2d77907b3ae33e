#include "engine/outside_state.h"

#include "core/errors.h"
#include "core/os/globals.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

// A constant that is built on first use changes once, and a look may catch it half built.
constexpr std::size_t kChangesOfAConstant = 2;

}  // namespace

OutsideState::OutsideState(const Model& model, const EngineSettings& settings) {
  if (settings.watches == Watches::kNothing) return;
  watch_.Add({"", model.definition().object});
  if (settings.watches == Watches::kModel) return;
  for (const NamedBytes& global : ProgramGlobals().shared) watch_.Add(global);
  // Room that a thread reuses from cycle to cycle does no harm.
  for (const NamedBytes& global : ProgramGlobals().thread_locals) {
    if (LooksLikeAGenerator(global)) watch_.Add(global);
  }
}

void OutsideState::CheckNowAndThen() {
  watch_.LookNowAndThen();
  RefuseChanges();
}

void OutsideState::Check() {
  watch_.Look();
  RefuseChanges();
}

void OutsideState::RefuseChanges() const {
  for (const ChangeWatch::Watched& region : watch_.watched()) {
    const bool is_model = region.name.empty();
    if (region.changes <= (is_model ? 0 : kChangesOfAConstant)) continue;
    throw ModelError(
        "the run changes " +
        (is_model ? "a mutable member of the model" : "the global " + Quoted(region.name)) +
        ", so its result could depend on the layout; " +
        (LooksLikeAGenerator(region) && !is_model
             ? "draw from world.random() instead"
             : "keep what changes in an agent, a tally or shared state"));
  }
}

}  // namespace pdesmas::detail
