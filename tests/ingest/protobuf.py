"""Sparkplug payloads written by Google's protobuf runtime, as a check on our own wire reader."""

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

_SCHEMA = {
    "Payload": "timestamp:1:uint64 metrics:2:*Metric seq:3:uint64 uuid:4:string body:5:bytes",
    "Metric": "name:1:string alias:2:uint64 timestamp:3:uint64 datatype:4:uint32 "
    "is_historical:5:bool is_null:7:bool properties:9:Properties int_value:10:uint32 "
    "long_value:11:uint64 float_value:12:float double_value:13:double boolean_value:14:bool "
    "string_value:15:string bytes_value:16:bytes template_value:18:Template",
    "Template": "metrics:2:*Metric is_definition:5:bool",
    "Properties": "keys:1:*string values:2:*Property",
    "Property": "type:1:uint32 int_value:3:uint32",
}


def _payload_class():
    file = descriptor_pb2.FileDescriptorProto(name="sparkplug.proto", syntax="proto2")
    for name, fields in _SCHEMA.items():
        message = file.message_type.add(name=name)
        for key, number, kind in (field.split(":") for field in fields.split()):
            label = "LABEL_REPEATED" if kind.startswith("*") else "LABEL_OPTIONAL"
            kind = kind.lstrip("*")
            typed = {"type_name": kind} if kind in _SCHEMA else {"type": f"TYPE_{kind.upper()}"}
            message.field.add(name=key, number=int(number), label=label, **typed)
    pool = descriptor_pool.DescriptorPool()
    pool.Add(file)
    return message_factory.GetMessageClass(pool.FindMessageTypeByName("Payload"))


Payload = _payload_class()


def payload(*metrics, **fields):
    return Payload(metrics=metrics, **fields).SerializeToString()
