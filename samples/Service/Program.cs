// A web service that cleans uploaded maps. Start it with `dotnet run`, or let it try itself with `dotnet run -- --self-test`.
using Service;

if (args is ["--self-test"])
{
    return await SelfTest.RunAsync();
}

await Endpoints.Build(args).RunAsync();
return 0;
