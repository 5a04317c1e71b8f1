partial class ExternalObject
end ExternalObject;
