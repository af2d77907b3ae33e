#pragma once

#include <map>
#include <memory>

#include "behaviour.h"

namespace pdesmas {

namespace detail {
class Flattener;
}

// Either an atomic component, which has a behaviour, or a compound: named parts and the connections
// between their ports. It is a plain value, so one component may be added many times.
class Component {
 public:
  // A compound with these ports of its own, and nothing in it yet.
  explicit Component(std::vector<std::string> inputs = {}, std::vector<std::string> outputs = {});
  explicit Component(std::shared_ptr<const parts::Behaviour> behaviour);

  // Add, Connect and Load throw a ModelError for a name that is repeated or unknown. A port is
  // written "part.port", or just "port" for one of the compound's own.
  Component& Add(const std::string& name, Component part);
  Component& Connect(const std::string& from, const std::string& to);
  // Makes `tokens` tokens arrive at a part's input at time 0.
  Component& Load(const std::string& input, std::int64_t tokens);

 private:
  friend detail::Flattener;

  // A port of one of the parts or, if `part` is kOwn, of the compound itself.
  struct Port {
    static constexpr std::size_t kOwn = ~std::size_t{0};
    std::size_t part;
    std::size_t index;
    auto operator<=>(const Port&) const = default;
  };

  Port Find(const std::string& name, bool sends) const;

  std::shared_ptr<const parts::Behaviour> behaviour_;
  std::vector<std::string> inputs_;
  std::vector<std::string> outputs_;
  std::vector<std::string> names_;
  std::map<std::string, std::size_t> parts_by_name_;
  std::vector<std::shared_ptr<const Component>> parts_;
  std::multimap<Port, Port> connections_;
  std::vector<std::pair<Port, std::int64_t>> loads_;
};

}  // namespace pdesmas
