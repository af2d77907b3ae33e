#include "transport/error_filter.h"

#include <algorithm>
#include <array>

namespace pdesmas::detail {
namespace {

constexpr std::string_view kOurError = "pdesmas: ";
constexpr std::string_view kOurRankError = "pdesmas: rank ";
// A notice of mpirun's stands between two of these.
constexpr std::string_view kNoticeRule =
    "--------------------------------------------------------------------------\n";
constexpr std::array<std::string_view, 4> kNoticesOfAnEnd = {
    "prterun detected that", "prterun noticed that", "prterun has exited", "MPI_ABORT was invoked"};
constexpr std::size_t kIncomplete = std::string_view::npos;

bool MayStartWith(std::string_view text, std::string_view start) {
  return text.starts_with(start) || start.starts_with(text);
}

std::size_t LengthThrough(std::string_view text, std::string_view end, std::size_t from) {
  const std::size_t at = text.find(end, from);
  return at == std::string_view::npos ? kIncomplete : at + end.size();
}

// The length of the notice of a rank's end that the text starts with, or 0 if there is none.
std::size_t LengthOfNotice(std::string_view text) {
  if (!MayStartWith(text, kNoticeRule)) return 0;
  const std::string_view body = text.substr(std::min(text.size(), kNoticeRule.size()));
  const auto opens = [&](std::string_view start) { return MayStartWith(body, start); };
  if (std::ranges::none_of(kNoticesOfAnEnd, opens)) return 0;
  return LengthThrough(text, kNoticeRule, kNoticeRule.size());
}

}  // namespace

// A progress line has no line feed, so either sort of text may start anywhere.
std::string ErrorFilter::Pass(std::string_view text) {
  waiting_ += text;
  std::string shown;
  std::string_view rest = waiting_;
  while (!rest.empty()) {
    const bool ours = MayStartWith(rest, kOurError);
    const std::size_t length = ours ? LengthThrough(rest, "\n", 0) : LengthOfNotice(rest);
    if (length == kIncomplete) break;
    if (length == 0) shown += rest[0];
    if (ours && !(has_shown_error_ && rest.starts_with(kOurRankError)))
      shown += rest.substr(0, length);
    has_shown_error_ = has_shown_error_ || ours;
    rest.remove_prefix(std::max<std::size_t>(length, 1));
  }
  waiting_.erase(0, waiting_.size() - rest.size());
  return shown;
}

}  // namespace pdesmas::detail
