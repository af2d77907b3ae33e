#include "api/components/component.h"

#include <algorithm>

#include "core/errors.h"
#include "core/text.h"

namespace pdesmas {

Component::Component(std::vector<std::string> inputs, std::vector<std::string> outputs)
    : inputs_(std::move(inputs)), outputs_(std::move(outputs)) {}

Component::Component(std::shared_ptr<const parts::Behaviour> behaviour)
    : behaviour_(std::move(behaviour)) {
  if (!behaviour_) throw ModelError("a component's behaviour must not be null");
  inputs_ = behaviour_->traits().inputs;
  outputs_ = behaviour_->traits().outputs;
}

Component& Component::Add(const std::string& name, Component part) {
  if (behaviour_)
    throw ModelError("only a compound can have parts, so " + detail::Quoted(name) +
                     " cannot be added");
  if (name.empty() || name.find('.') != std::string::npos)
    throw ModelError("a part's name must not be empty or hold a dot, as " + detail::Quoted(name) +
                     " does");
  if (!parts_by_name_.emplace(name, parts_.size()).second)
    throw ModelError("a compound has two parts called " + detail::Quoted(name));
  names_.push_back(name);
  parts_.push_back(std::make_shared<const Component>(std::move(part)));
  return *this;
}

// Inside a compound, its own inputs send and its own outputs receive.
Component::Port Component::Find(const std::string& name, bool sends) const {
  const std::size_t dot = name.find('.');
  Port port{Port::kOwn, 0};
  const std::vector<std::string>* ports = sends ? &inputs_ : &outputs_;
  if (dot != std::string::npos) {
    const auto part = parts_by_name_.find(name.substr(0, dot));
    if (part == parts_by_name_.end())
      throw ModelError(detail::UnknownName("part", name.substr(0, dot), names_));
    port.part = part->second;
    ports = sends ? &parts_[port.part]->outputs_ : &parts_[port.part]->inputs_;
  }
  port.index =
      static_cast<std::size_t>(std::ranges::find(*ports, name.substr(dot + 1)) - ports->begin());
  if (port.index < ports->size()) return port;
  throw ModelError(detail::Quoted(name) + ": " +
                   detail::UnknownName(sends ? "port to send from" : "port to send to",
                                       name.substr(dot + 1), *ports));
}

Component& Component::Connect(const std::string& from, const std::string& to) {
  const Port source = Find(from, true);
  connections_.emplace(source, Find(to, false));
  return *this;
}

Component& Component::Load(const std::string& input, std::int64_t tokens) {
  if (tokens < 0)
    throw ModelError("cannot load " + std::to_string(tokens) + " tokens at " +
                     detail::Quoted(input));
  loads_.emplace_back(Find(input, false), tokens);
  return *this;
}

}  // namespace pdesmas
