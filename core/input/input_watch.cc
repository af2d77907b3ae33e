#include "core/input/input_watch.h"

#include <algorithm>
#include <utility>

namespace pdesmas::detail {
namespace {

InputWatch*& WatchOfThisThread() {
  thread_local InputWatch* watch = nullptr;
  return watch;
}

void AddOnce(std::vector<std::string>& list, const std::string& item) {
  if (std::ranges::find(list, item) == list.end()) list.push_back(item);
}

}  // namespace

InputWatch::InputWatch() : outer_(std::exchange(WatchOfThisThread(), this)) {}

InputWatch::~InputWatch() { WatchOfThisThread() = outer_; }

void InputWatch::NoteFile(const std::string& path) {
  if (InputWatch* watch = WatchOfThisThread()) AddOnce(watch->notes_.files, path);
}

void InputWatch::Warn(const std::string& text) {
  if (InputWatch* watch = WatchOfThisThread()) AddOnce(watch->notes_.warnings, text);
}

}  // namespace pdesmas::detail
