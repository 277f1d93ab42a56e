// A web service that cleans uploaded maps. Start it with `dotnet run`, or let it try itself with `dotnet run -- --self-test`.
// Give it the maps with their frequencies in GHz and their beams' FWHM in arcminutes, and then ask the address in `Location`:
//   curl -i -F map=@a.fits -F map=@b.fits -F map=@c.fits 'localhost:5000/jobs?method=nilc&ghz=70,143,353&fwhm=13,7.3,4.9'
// Endpoints.cs has the routes and the limits. There is no authentication.
using Service;

if (args is ["--self-test"])
{
    return await SelfTest.RunAsync();
}

await Endpoints.Build(args).RunAsync();
return 0;
