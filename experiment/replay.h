#pragma once

#include "engine/frame.h"
#include "experiment/json.h"

namespace pdesmas::detail {

// Packs frames for the report's replay: a layer for each field and each kind of agent in a space,
// with two bytes for a coordinate and one for any other number.
class Replay {
 public:
  explicit Replay(const Definition& definition) : definition_(definition) {}

  void Add(Time time, const Frame& frame);
  // Null if the model has nothing to show.
  Json Take();

 private:
  void AddField(StoreId field, const Frame::Pixels& pixels);
  void AddKind(std::size_t kind, std::span<const std::byte* const> entries);

  const Definition& definition_;
  Json times_ = Json::array();
  Json populations_ = Json::array();
  std::map<StoreId, Json> fields_;
  std::map<std::size_t, Json> kinds_;
};

}  // namespace pdesmas::detail
