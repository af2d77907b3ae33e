#include "transport/job.h"

#include "core/errors.h"

namespace pdesmas::detail {

void Job::Together(const std::function<void()>& step) {
  constexpr char kInput = 'i';
  constexpr char kOther = 'o';
  std::string failure;
  try {
    step();
  } catch (const InputError& error) {
    failure = kInput + std::string(error.what());
  } catch (const std::exception& error) {
    failure = kOther + std::string(CauseOf(error));
  }
  const std::uint64_t first = Least(failure.empty() ? ranks() : rank());
  if (first == ranks()) return;
  failure = Broadcast(static_cast<std::uint32_t>(first), failure);
  if (failure[0] == kInput) throw InputError(failure.substr(1));
  throw ModelError(failure.substr(1));
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): overrides keep the batch.
void Job::Send(std::uint32_t /*rank*/, std::uint32_t /*thread*/, Buffer /*batch*/) {
  throw std::logic_error("a job of one process has no other rank to send to");
}

}  // namespace pdesmas::detail
